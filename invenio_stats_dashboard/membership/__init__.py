"""The membership log: when each record entered and left each scope."""
