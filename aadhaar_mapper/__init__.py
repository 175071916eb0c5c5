"""NPCI's Aadhaar mapper."""
