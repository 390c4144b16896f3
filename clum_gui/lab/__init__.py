"""The Lab page: experiments on the open market's terms."""
