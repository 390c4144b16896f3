"""The CLUM dashboard. Nothing here is public: the `clum-gui` command is the way in."""
