"""Shared by the tests: builders, a catalogue of plug-ins and an independent brute force."""
