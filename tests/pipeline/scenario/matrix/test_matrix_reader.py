import pytest

import podroute
from tests.support import refusal, write_scenario

SITES = "id,name,kind,rate_per_hour\n3,Depot,depot,\n1,Gym - East,pod,10\n2,Hall,pod,10\n"
IDS, NAMES = ["3", "1", "2"], ["Depot", "Gym - East", "Hall"]
TIMES = [[0, 12, 30], [15, 0, 24], [36, 27, 0]]


def scenario(folder, minutes):
    return write_scenario(folder, {'"D"': '"3"'}, sites=SITES, minutes=minutes)


def listed(head, line):
    return "\n".join([head, *(line(a, b, TIMES[a][b]) for a in range(3) for b in range(3) if a != b)]) + "\n"


PLAIN = listed("from,to,minutes", lambda a, b, t: f"{IDS[a]},{IDS[b]},{t}")


@pytest.mark.parametrize(
    "minutes",
    [
        "from,3,1,2\n3,,12,30\n1,15,-,24\n2,36,27,x\n",
        "3,1,2,\n0,12,30,3\n15,0,24,1\n36,27,0,2\n",
        "3,site,1,2\n0,3,12,30\n15,1,0,24\n36,2,27,0\n",
        "from;3;1;2\n3;0;12,000;30,0\n1;15;0;24\n2;36;27;0\n",
        PLAIN,
        listed(
            "ObjectID,Name,OriginID,DestinationID,DestinationRank,Total_TravelTime,Total_Miles",
            lambda a, b, t: f"9,{NAMES[a]} - {NAMES[b]},{a + 1},{b + 1},1,{t},5.5",
        ),
        listed(
            "OriginOID,DestinationOID,OriginName,DestinationName,Total_Time",
            lambda a, b, t: f"{a + 1},{b + 1},{IDS[a]},{IDS[b]},{t}",
        ),
        listed(
            "origin_id,destination_id,network_cost,total_cost", lambda a, b, t: f"{IDS[a]},{IDS[b]},1,{t}"
        ),
        listed("FROM_ID,TO_ID,DURATION_H,DIST_KM", lambda a, b, t: f"{IDS[a]},{IDS[b]},{t / 60},7"),
        listed("source,target,duration (s)", lambda a, b, t: f"{IDS[a]},{IDS[b]},{t * 60}"),
    ],
)
def test_a_matrix_in_any_usual_form(tmp_path, minutes):
    assert podroute.load_scenario(scenario(tmp_path, minutes)).given_minutes.round(3).tolist() == TIMES


@pytest.mark.parametrize(
    ("minutes", "message"),
    [
        (PLAIN.replace("1,2,24\n", ""), "has no time for 1 drive, such as 1 to 2"),
        (PLAIN + "1,2,25\n", 'row 8: the time from 1 to 2 is "25"; an earlier row gives another'),
        (PLAIN.replace("24", ""), "the time from 1 to 2 is blank"),
        (PLAIN.replace("minutes", "Distance"), "no column of times"),
        ("from;3;1;2\n3;0;1.200;30\n1;15;0;24\n2;36;27;0\n", "could mean 1.2 or 1200"),
    ],
)
def test_a_fault(tmp_path, minutes, message):
    assert message in refusal(scenario(tmp_path, minutes))
