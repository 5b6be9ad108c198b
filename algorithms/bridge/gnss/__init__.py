"""What the GNSS algorithms share: their inputs, fields, terrain and charts."""
