import type { Outcome } from "../../api/types";

export const SavingsEstimate: (props: { today: Outcome; proposed: Outcome }) => null = () => null;
