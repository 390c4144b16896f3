"""What keeps the window responsive and alive: background jobs, timers, garbage collection and failures."""
