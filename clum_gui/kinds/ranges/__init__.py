"""Range markets: the share histogram and the forecast, on one axis that zooms."""
