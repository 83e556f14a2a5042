"""Photographs every view, dialog and lesson step, and fails on what a reader would trip over."""
