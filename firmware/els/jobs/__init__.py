"""Stored jobs: finding, checking, storing and running them. Loaded only for that."""
