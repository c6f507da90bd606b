"""What is known of each subject's true curve. Each kind of data has one file here."""
