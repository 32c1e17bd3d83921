"""How firms act (strategies) and who moves when (protocols), apart from what the firms want."""

from nvgame.negotiation.exchange import OUTBID, Counter, Exchange, Link
from nvgame.negotiation.manufacturers.bandit import BanditManufacturer
from nvgame.negotiation.manufacturers.learning import LearningManufacturer
from nvgame.negotiation.manufacturers.planning import total_profit
from nvgame.negotiation.manufacturers.rational import RationalManufacturer
from nvgame.negotiation.manufacturers.strategy import Brief, ManufacturerStrategy, Outlet, Seller
from nvgame.negotiation.protocols.alternating import AlternatingOffers
from nvgame.negotiation.protocols.protocol import CHOICE, Protocol, Stackelberg, Talks
from nvgame.negotiation.retailers.erring import AnchoringRetailer, NoisyRetailer
from nvgame.negotiation.retailers.learning import LearningRetailer
from nvgame.negotiation.retailers.strategy import Buyer, RationalRetailer, RetailerStrategy

__all__ = [
    "CHOICE",
    "OUTBID",
    "AlternatingOffers",
    "AnchoringRetailer",
    "BanditManufacturer",
    "Brief",
    "Buyer",
    "Counter",
    "Exchange",
    "LearningManufacturer",
    "LearningRetailer",
    "Link",
    "ManufacturerStrategy",
    "NoisyRetailer",
    "Outlet",
    "Protocol",
    "RationalManufacturer",
    "RationalRetailer",
    "RetailerStrategy",
    "Seller",
    "Stackelberg",
    "Talks",
    "total_profit",
]
