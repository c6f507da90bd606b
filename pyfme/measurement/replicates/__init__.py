"""Several curves a subject: what two replicates share is signal, whatever the error's range."""
