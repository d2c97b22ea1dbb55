from argon_site.cli import main

main()
