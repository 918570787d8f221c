"""The Flask application: routes, guards, and what all requests share."""
