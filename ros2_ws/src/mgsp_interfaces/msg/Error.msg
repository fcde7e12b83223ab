# Why a request failed, if it did.

uint16 NONE=0
uint16 BAD_INPUT=1    # Something in the request, the parameters or the map must be mended.
uint16 UNAVAILABLE=2  # A map, a pose or another node did not come in time. Trying again may help.
uint16 BUSY=3         # An earlier goal is still running.
uint16 INTERNAL=4     # A fault in mgsp itself.

uint16 code
string message  # The value, the cause and the mend.
