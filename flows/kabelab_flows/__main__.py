from kabelab_flows.commands.cli import main

if __name__ == "__main__":
    main()
