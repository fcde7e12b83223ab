# How the latest search stands.

string SEARCHING="searching"
string GOING_HOME="going home"
string STANDING="standing"  # Paused, home or over.

std_msgs/Header header
string phase
string outcome         # As in the result of Search; empty until the search is over.
string reason          # Why it is incomplete.
float64 time           # Seconds since the robots set off.
float64 coverage       # The share that robots have seen of what they can search, by their poses.
float64 expected_time  # Of the first plan; 0 if an earlier planner made that.
string[] robots
string[] conditions    # Each is working, silent, stuck, recovering, out of range, lost, blind or taken out.
UnseenPlace[] unseen   # The likeliest first; filled once the search is over.
float64 out_of_reach_area  # m² of free space that no robot can get to see; coverage leaves it out.
float64 unknown_area       # m² beside the free space that is not mapped, and not searched.
float64 kept_out_area      # m² of keep-out zones that no robot can see from outside.
string[] warnings          # What casts doubt on the outcome, such as that no detector was connected.
float64 chance_present     # The probability that the object is on the map, by all that was seen.
Candidate[] candidates     # Where detectors have reported something, whatever has become of it.
float64 probability_of_detection  # That robots have seen the object, wherever the prior puts it.
float64 cleared_probability       # The share of the prior that only the operator's word rules out.
string[] reason_codes             # The causes in `reason`, the main one first, such as "blocked".
