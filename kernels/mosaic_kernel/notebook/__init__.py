"""What a notebook shows and offers: magics, views, completion and highlighting."""
