"""A project file from a form's answers, with `init`'s guesses for the blanks."""
