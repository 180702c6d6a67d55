"""Whether any plan meets the rules; and if none does, which rules conflict."""
