"""What users bring, turned into `Curves`: checks, coercion and files."""
