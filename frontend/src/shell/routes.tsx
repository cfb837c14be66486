import { createBrowserRouter } from "react-router";

import { AccountPage } from "../features/accounts/AccountPage";
import { FirstAccountPage } from "../features/accounts/FirstAccountPage";
import { UsersPage } from "../features/accounts/UsersPage";
import { GoalsPage } from "../features/goals/GoalsPage";
import { HistoryPage } from "../features/history/HistoryPage";
import { ModelPage } from "../features/networks/ModelPage";
import { NewNetworkPage } from "../features/networks/NewNetworkPage";
import { SettingsPage } from "../features/networks/SettingsPage";
import { OverviewPage } from "../features/overview/OverviewPage";
import { PointsPage } from "../features/points/PointsPage";
import { ComparePage } from "../features/runs/ComparePage";
import { RunPage } from "../features/runs/RunPage";
import { RunsPage } from "../features/runs/RunsPage";
import { SafetyPage } from "../features/safety/SafetyPage";
import { ScenariosPage } from "../features/scenarios/ScenariosPage";
import { TanksPage } from "../features/tanks/TanksPage";
import { ValvesPage } from "../features/valves/ValvesPage";
import { WhatIfPage } from "../features/whatif/WhatIfPage";
import { Broken, Home, InNetwork, NotFound } from "./fallbacks";
import { Shell } from "./Shell";

const networkPages = [
  { index: true, element: <OverviewPage /> },
  { path: "goals", element: <GoalsPage /> },
  { path: "runs", element: <RunsPage /> },
  { path: "runs/compare", element: <ComparePage /> },
  { path: "runs/:runId", element: <RunPage /> },
  { path: "what-if", element: <WhatIfPage /> },
  { path: "tanks", element: <TanksPage /> },
  { path: "safety", element: <SafetyPage /> },
  { path: "model", element: <ModelPage /> },
  { path: "valves", element: <ValvesPage /> },
  { path: "points", element: <PointsPage /> },
  { path: "scenarios", element: <ScenariosPage /> },
  { path: "history", element: <HistoryPage /> },
  { path: "settings", element: <SettingsPage /> },
];

export const router = createBrowserRouter([
  { path: "/setup", element: <FirstAccountPage />, errorElement: <Broken /> },
  {
    element: <Shell />,
    errorElement: <Broken />,
    children: [
      { index: true, element: <Home /> },
      { path: "networks/new", element: <NewNetworkPage /> },
      { path: "networks/:networkId", element: <InNetwork />, errorElement: <Broken />, children: networkPages },
      { path: "account", element: <AccountPage /> },
      { path: "users", element: <UsersPage /> },
      { path: "*", element: <NotFound /> },
    ],
  },
]);
