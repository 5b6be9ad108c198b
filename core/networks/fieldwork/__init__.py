"""From the sights of a field book to a network: faces, set-ups, traverses and detail points."""
