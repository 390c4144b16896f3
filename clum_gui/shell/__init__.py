"""The main window, which puts everything else together: menus, pages, dialogs and the tour."""
