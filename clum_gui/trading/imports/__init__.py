"""The dialogs that price a file and show the result before anything is written."""
