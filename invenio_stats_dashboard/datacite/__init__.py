"""Sending each month's dataset report to DataCite's hub for usage reports."""
