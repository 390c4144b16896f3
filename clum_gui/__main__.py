from clum_gui.app import main

main()
