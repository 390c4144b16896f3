"""What any screen shows, as plain functions of a state: numbers, words, rows and the data of charts."""
