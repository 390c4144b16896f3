"""What the guests' page shows, as data for JSON. Its words and figures are those of the other views."""
