<!--
  Drives from waypoint to waypoint of a search route. It plans as soon as the goal changes, where
  Nav2's default tree may keep the old path for a second. It never spins or waits, and it backs up
  by less than the gap between two robots. The plugins have the names of Nav2's stock parameters.
-->
<root BTCPP_format="4" main_tree_to_execute="FollowRoute">
  <BehaviorTree ID="FollowRoute">
    <RecoveryNode number_of_retries="2">
      <PipelineSequence>
        <GoalUpdatedController>
          <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"
                             error_code_id="{compute_path_error_code}"/>
        </GoalUpdatedController>
        <FollowPath path="{path}" controller_id="FollowPath"
                    goal_checker_id="general_goal_checker" progress_checker_id="progress_checker"
                    error_code_id="{follow_path_error_code}"/>
      </PipelineSequence>
      <RoundRobin>
        <Sequence>
          <ClearEntireCostmap service_name="local_costmap/clear_entirely_local_costmap"/>
          <ClearEntireCostmap service_name="global_costmap/clear_entirely_global_costmap"/>
        </Sequence>
        <BackUp backup_dist="0.1" backup_speed="0.15"/>
      </RoundRobin>
    </RecoveryNode>
  </BehaviorTree>
</root>
