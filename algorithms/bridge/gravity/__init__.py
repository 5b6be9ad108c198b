"""What the algorithms of gravity share."""
