"""Train and score models on labelled files, and rank what tells their groups apart."""
