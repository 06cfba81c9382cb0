"""Who may do what: tokens, roles, and the rule of who may send which message."""
