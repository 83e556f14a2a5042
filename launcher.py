"""The installed `dinapob` command."""


def main() -> int:
    from app import main as run  # late, so that `import dinapob` loads no server

    return run()
