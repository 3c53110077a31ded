"""Responses to forcing that is a sum of copies, such as a schedule of doses."""
