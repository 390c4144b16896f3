"""Market makers: from the shares sold to prices and costs."""
