"""Each family's subcommands. They load only the standard library, so that help is quick."""
