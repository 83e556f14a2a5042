"""Reads tables as people save them: bytes → cells → a header and columns of numbers."""
