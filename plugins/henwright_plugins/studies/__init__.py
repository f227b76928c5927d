"""Studies of a whole problem: sites, heat pumps, batches and periods. They use only what any plugin can."""
