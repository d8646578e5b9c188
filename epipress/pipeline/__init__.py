"""Turn a project into pure tasks, run them, keep their results, and put the site in place."""
