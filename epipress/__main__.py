from epipress.cli import main

main(prog_name="epipress")
