import { createBrowserRouter } from "react-router";

import { AccountPage } from "../features/accounts/AccountPage";
import { FirstAccountPage } from "../features/accounts/FirstAccountPage";
import { UsersPage } from "../features/accounts/UsersPage";
import { AlertsPage } from "../features/alerts/AlertsPage";
import { RulesPage } from "../features/alerts/RulesPage";
import { AuditPage } from "../features/audit/AuditPage";
import { BoundariesPage } from "../features/boundaries/BoundariesPage";
import { SweepPage } from "../features/boundaries/SweepPage";
import { CrewSheetPage } from "../features/changes/CrewSheetPage";
import { OrderPage } from "../features/changes/OrderPage";
import { OrdersPage } from "../features/changes/OrdersPage";
import { ChecklistPage } from "../features/checklist/ChecklistPage";
import { ControlPage } from "../features/control/ControlPage";
import { RankingPage } from "../features/sites/RankingPage";
import { SitesPage } from "../features/sites/SitesPage";
import { TrialPage } from "../features/control/TrialPage";
import { DesignPage } from "../features/districts/DesignPage";
import { DistrictsPage } from "../features/districts/DistrictsPage";
import { FeedsPage } from "../features/feeds/FeedsPage";
import { FitPage } from "../features/fit/FitPage";
import { GoalsPage } from "../features/goals/GoalsPage";
import { HistoryPage } from "../features/history/HistoryPage";
import { CasePage } from "../features/hydrants/CasePage";
import { FireCoverPage } from "../features/hydrants/FireCoverPage";
import { HydrantsPage } from "../features/hydrants/HydrantsPage";
import { ImportsPage } from "../features/imports/ImportsPage";
import { KpisPage } from "../features/kpis/KpisPage";
import { LeaksPage } from "../features/leaks/LeaksPage";
import { ModelPage } from "../features/networks/ModelPage";
import { NewNetworkPage } from "../features/networks/NewNetworkPage";
import { SettingsPage } from "../features/networks/SettingsPage";
import { NoticesPage } from "../features/notices/NoticesPage";
import { OverviewPage } from "../features/overview/OverviewPage";
import { PlacesPage } from "../features/places/PlacesPage";
import { PointsPage } from "../features/points/PointsPage";
import { ReportsPage } from "../features/reports/ReportsPage";
import { RollingPage } from "../features/rolling/RollingPage";
import { ComparePage } from "../features/runs/ComparePage";
import { RunPage } from "../features/runs/RunPage";
import { RunsPage } from "../features/runs/RunsPage";
import { SafetyPage } from "../features/safety/SafetyPage";
import { ScenariosPage } from "../features/scenarios/ScenariosPage";
import { SchedulePage } from "../features/schedules/SchedulePage";
import { SchedulesPage } from "../features/schedules/SchedulesPage";
import { SensorsPage } from "../features/sensors/SensorsPage";
import { StatusPage } from "../features/status/StatusPage";
import { SupplyCheckPage } from "../features/supply/SupplyCheckPage";
import { SupplyPage } from "../features/supply/SupplyPage";
import { TanksPage } from "../features/tanks/TanksPage";
import { TrendsPage } from "../features/trends/TrendsPage";
import { ValvesPage } from "../features/valves/ValvesPage";
import { WatchPage } from "../features/watch/WatchPage";
import { WhatIfPage } from "../features/whatif/WhatIfPage";
import { Broken, Home, InNetwork, NotFound } from "./fallbacks";
import { Shell } from "./Shell";

const networkPages = [
  { index: true, element: <OverviewPage /> },
  { path: "checklist", element: <ChecklistPage /> },
  { path: "goals", element: <GoalsPage /> },
  { path: "runs", element: <RunsPage /> },
  { path: "runs/compare", element: <ComparePage /> },
  { path: "runs/:runId", element: <RunPage /> },
  { path: "what-if", element: <WhatIfPage /> },
  { path: "changes", element: <OrdersPage /> },
  { path: "changes/:orderId", element: <OrderPage /> },
  { path: "changes/:orderId/sheet", element: <CrewSheetPage /> },
  { path: "model-fit", element: <FitPage /> },
  { path: "seasons", element: <WatchPage /> },
  { path: "places", element: <PlacesPage /> },
  { path: "leaks", element: <LeaksPage /> },
  { path: "reports", element: <ReportsPage /> },
  { path: "schedules", element: <SchedulesPage /> },
  { path: "schedules/:jobId", element: <SchedulePage /> },
  { path: "boundaries", element: <BoundariesPage /> },
  { path: "boundaries/:jobId", element: <SweepPage /> },
  { path: "districts", element: <DistrictsPage /> },
  { path: "districts/:jobId", element: <DesignPage /> },
  { path: "supply", element: <SupplyPage /> },
  { path: "supply/:jobId", element: <SupplyCheckPage /> },
  { path: "coming-hours", element: <RollingPage /> },
  { path: "control", element: <ControlPage /> },
  { path: "control/:jobId", element: <TrialPage /> },
  { path: "sites", element: <SitesPage /> },
  { path: "sites/:jobId", element: <RankingPage /> },
  { path: "alerts", element: <AlertsPage /> },
  { path: "alert-rules", element: <RulesPage /> },
  { path: "trends", element: <TrendsPage /> },
  { path: "kpis", element: <KpisPage /> },
  { path: "sensors", element: <SensorsPage /> },
  { path: "imports", element: <ImportsPage /> },
  { path: "feeds", element: <FeedsPage /> },
  { path: "tanks", element: <TanksPage /> },
  { path: "safety", element: <SafetyPage /> },
  { path: "hydrants", element: <HydrantsPage /> },
  { path: "hydrants/cover/:jobId", element: <FireCoverPage /> },
  { path: "hydrants/cover/:jobId/case", element: <CasePage /> },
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
      { path: "audit", element: <AuditPage /> },
      { path: "notices", element: <NoticesPage /> },
      { path: "status", element: <StatusPage /> },
      { path: "users", element: <UsersPage /> },
      { path: "*", element: <NotFound /> },
    ],
  },
]);
