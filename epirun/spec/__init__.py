"""From YAML to frozen, validated values."""
