"""The server: who may come in, and the frame around the pages."""
