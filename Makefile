# For SWI-Prolog's pack_install/2, which expects this file, pack.pl and prolog/ at the top.
# The pack itself is in bindings/swi-prolog. The Rust crate needs only cargo.

PACK := bindings/swi-prolog

.PHONY: all check install clean distclean

# pack_install/2 skips the build if it finds a library in lib/, so the copy goes under prolog/.
# Recent versions also skip a build that they have recorded in status.db, so a checkout records none.
all:
	$(MAKE) -C $(PACK)
	rm -rf prolog lib
	cp -R $(PACK)/prolog .
	cp -R $(PACK)/lib prolog/nonlogical
	ln -sf /dev/null status.db

check install clean:
	$(MAKE) -C $(PACK) $@

distclean:
	$(MAKE) -C $(PACK) $@
	rm -rf prolog lib
