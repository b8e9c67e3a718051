"""The subcommands that read a result. Each module has `register(subparsers)`."""
