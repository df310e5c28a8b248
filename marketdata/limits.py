"""Every bound on the feeds and their servers."""

from typing import Final

MAX_PACKET_BYTES: Final = 1_400

# How far back a gap request or a tape request may reach.
PITCH_RETAINED_MESSAGES: Final = 1_000_000
TAPE_RETAINED_MESSAGES: Final = 500_000

# A gap request beyond one of these is refused with its status. Rates count for each login.
MAX_GAP_MESSAGES: Final = 100
MAX_GAPS_A_SECOND: Final = 320
MAX_GAPS_A_MINUTE: Final = 1_500
MAX_GAPS_A_DAY: Final = 100_000

# How many of its latest announcements a spin client may ask for.
SPIN_IMAGES: Final = 10

# A connection beyond one of these is closed, and the reason logged.
MAX_CONNECTIONS: Final = 256  # on each of the four ports
MAX_UNSENT_BYTES: Final = 32 * 1024 * 1024
MAX_WAITING_REPLAYS: Final = 1_000  # tape requests of one subscriber
LOGIN_TIMEOUT_S: Final = 10
SPIN_TIMEOUT_S: Final = 120  # to read one spin
