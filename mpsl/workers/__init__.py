"""Tasks run in other processes or on a cluster, where any worker may die."""
