"""Measuring a model against labelled documents."""
