"""What the astronomy algorithms share: bodies, conditions, the station and its sights."""
