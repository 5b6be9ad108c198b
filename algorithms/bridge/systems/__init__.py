"""Recognising CRSs, and planning the way from one to another."""
