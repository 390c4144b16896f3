"""The kinds of market. Each folder has one kind's model, charts and New question fields."""
