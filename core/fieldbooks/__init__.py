"""The files that total stations and digital levels write (*carnets de terrain*)."""
