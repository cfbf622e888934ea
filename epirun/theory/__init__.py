"""Mean-field and exact solutions."""
