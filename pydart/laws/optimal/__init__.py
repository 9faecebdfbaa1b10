"""The momentum-optimal law: it schedules the wheels' speeds and the steering from now until touchdown."""
