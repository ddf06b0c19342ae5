"""`python -m mnl_ref` is the `mnl-ref` command."""

from mnl_ref.cli import main

if __name__ == "__main__":
    main()
