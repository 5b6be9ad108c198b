"""Bytes in and out: geometries as WKB, and files that replace others safely."""
